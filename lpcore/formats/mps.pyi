from lpcore.formats.scanner import Scanner

class MpsScanner(Scanner):
    def __init__(self, text: bytes, *, fixed: bool = False, exact: bool = False) -> None: ...
