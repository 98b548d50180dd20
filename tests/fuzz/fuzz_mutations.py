"""Damage that keeps enough of a file's structure to get past its first lines."""

import bz2
import gzip
import lzma
import re

NUMBERS = [
    *b"0 -0 1 -1 .5 5. 1e 1e+ 1d2 0.1 3/17 1/0 0/1 1/03 1/2.5 1,5 0x10 1_0".split(),
    *b"inf -Infinity nan".split(),
    *b"1e20 -1e20 9.9e19 99999999999999999999 -1e30 1e308 -1.8e308 1e999 5e-324 1e-400".split(),
    *b"1e4000 1e-4000 1e-4001 0e99999999999999999999 2147483648 9007199254740993".split(),
    *(b"9" * 900, b"0." + b"0" * 400 + b"1", b"1" * 4001, b"7" * 400 + b"/" + b"3" * 399),
]
ODDITIES = [
    *rb"$ * \ /* */ : ; , # [ ] ^ ( -> <= = >= - + . e / ' {} %s".split(),
    *(
        b'"',
        b"\n",
        b"\r",
        b"\r\n",
        b"\t",
        b" ",
        b" " * 70,
        b"\0",
        b"\x0c",
        b"\x1a",
        b"\x1c",
        b"\x7f",
    ),
    *(b"\x1b[31m", b"\x80", b"\xe9", b"\xc3", b"\xff\xfe", b"\xed\xa0\x80", b"n" * 300),
    *(
        sign.encode()
        for sign in "\ufeff\x85\xa0\u2028\u2212\u2264\u221e\u0130\u0663\u2000\U0001f600"
    ),
]
_NUMBER = re.compile(rb"(?<![\w.])[0-9][0-9./]*(?:e[+-]?[0-9]+)?")
_WORD = re.compile(rb"\S+")
_PACKERS = (
    lambda data: gzip.compress(data, 1, mtime=0),
    lambda data: bz2.compress(data, 1),
    lambda data: lzma.compress(data, preset=0),
    lambda data: data.decode(errors="replace").encode("utf-16"),
    lambda data: data.decode(errors="replace").encode("utf-16-be"),
    lambda data: data.decode(errors="replace").encode("utf-32"),
    lambda data: data.decode(errors="replace").encode("cp1252", "replace"),
    lambda data: data.replace(b"\n", b"\r"),
)


class Mutator:
    """Each edit takes a text and returns another. `corpus` lends its lines."""

    def __init__(self, rng, keywords, corpus):
        self.rng, self.keywords, self.corpus = rng, keywords, corpus
        self.edits = [
            *[self.change_number] * 4,
            *[self.change_word] * 2,
            *[self.change_line] * 3,
            self.rename,
            self.insert,
            self.change_bytes,
        ]

    def mutant(self, n_sound):
        """The first `n_sound` texts parse. Most parents are among them, however long the rest."""
        data = self.corpus[self.rng.randrange(self.rng.choice([n_sound] * 2 + [len(self.corpus)]))]
        for edit in self.rng.choices(self.edits, k=self.rng.choice([1, 1, 1, 2, 2, 3, 6])):
            data = edit(data)
        if self.rng.random() < 0.04:
            data = self.rng.choice(_PACKERS)(data)
            return self.change_bytes(data) if self.rng.random() < 0.5 else data
        return data

    def fragment(self):
        return self.rng.choice(self.rng.choice([self.keywords, self.keywords, NUMBERS, ODDITIES]))

    def word_of(self, data):
        return self.rng.choice(data.split() or [b"x"])

    def replace_one(self, pattern, data, new):
        start, end = self.rng.choice([m.span() for m in pattern.finditer(data)] or [(0, 0)])
        return data[:start] + new + data[end:]

    def change_number(self, data):
        drawn = b"%.*g" % (self.rng.randint(1, 20), 10 ** self.rng.uniform(-22, 22))
        return self.replace_one(_NUMBER, data, self.rng.choice([drawn, self.rng.choice(NUMBERS)]))

    def change_word(self, data):
        new = self.rng.choice([b"", self.fragment(), self.word_of(data)])
        return self.replace_one(_WORD, data, new)

    def rename(self, data):
        """Change a word everywhere, so that a name stays declared."""
        old = self.word_of(data)
        new = self.rng.choice([self.fragment(), old + self.fragment(), self.fragment() + old])
        return _WORD.sub(lambda word: new if word[0] == old else word[0], data)

    def change_line(self, data):
        """Drop, repeat, move or borrow a few lines."""
        lines = data.splitlines(keepends=True)
        donor = self.rng.choice([lines, self.rng.choice(self.corpus).splitlines(keepends=True)])
        start = self.rng.randint(0, len(donor))
        taken = donor[start : start + self.rng.choice([0, 1, 1, 1, 3])]
        if donor is lines and self.rng.random() < 0.5:
            del lines[start : start + len(taken)]
        place = self.rng.choice([start, self.rng.randint(0, len(lines))])
        lines[place : place + self.rng.randint(0, 1)] = taken
        return b"".join(lines)

    def insert(self, data):
        place = self.rng.randint(0, len(data))
        fragment = self.fragment()
        copies = self.rng.choice([*[1] * 30, 70, 70_000 // len(fragment)])
        return data[:place] + fragment * copies + data[place:]

    def change_bytes(self, data):
        place = self.rng.randint(0, len(data))
        lost = self.rng.choice([0, 1, 1, 4, len(data)])
        return data[:place] + self.rng.randbytes(self.rng.randint(0, 2)) + data[place + lost :]
