from math import inf, nan

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.core.options import Options, parse_options


def test_defaults_may_be_left_out_or_spelt_out():
    assert parse_options({}) == parse_options(vars(Options())) == Options()


@pytest.mark.parametrize(
    ("name", "given", "kept"),
    [
        ("method", "primal", "primal"),
        ("pricing", "bland", "bland"),
        ("presolve", np.False_, False),
        ("log", True, True),
        ("time_limit", 0, 0.0),
        ("time_limit", np.float32(1.5), 1.5),
        ("time_limit", 10**400, inf),
        ("iteration_limit", np.int64(0), 0),
        ("seed", 2**63 - 1, 2**63 - 1),
        ("threads", 4, 4),
        ("gap", 0, 0.0),
    ],
)
def test_a_value_is_kept_as_a_plain_type(name, given, kept):
    options = parse_options({name: given})
    assert options == Options(**{name: kept})
    assert type(getattr(options, name)) is type(kept)
    assert parse_options({}) == Options()


@pytest.mark.parametrize(
    ("name", "value", "error", "message"),
    [
        ("timelimit", 1, cs.InputTypeError, "did you mean 'time_limit'?"),
        ("zzz", 1, cs.InputTypeError, "choose from 'method', 'pricing'"),
        ("method", "Dual", cs.InputError, "did you mean 'dual'?"),
        ("method", None, cs.InputTypeError, "must be one of"),
        ("pricing", "danzig", cs.InputError, "did you mean 'dantzig'?"),
        ("presolve", "off", cs.InputTypeError, "must be True or False"),
        ("log", 1, cs.InputTypeError, "must be True or False"),
        ("time_limit", -1, cs.InputError, "must be at least 0"),
        ("time_limit", nan, cs.InputError, "not nan"),
        ("time_limit", "5", cs.InputTypeError, "must be a number"),
        ("time_limit", True, cs.InputTypeError, "must be a number"),
        ("iteration_limit", -1, cs.InputError, "must be from 0"),
        ("iteration_limit", 2**63, cs.InputError, "must be from 0"),
        ("iteration_limit", 1.5, cs.InputTypeError, "must be an integer"),
        ("threads", 0, cs.InputError, "must be from 1"),
        ("threads", True, cs.InputTypeError, "must be an integer"),
        ("gap", None, cs.InputTypeError, "must be a number"),
    ],
)
def test_a_bad_option_is_named(name, value, error, message):
    with pytest.raises(error, match=name) as refusal:
        parse_options({name: value})
    assert message in str(refusal.value)
