import sys
from pathlib import Path

# `python tests/fuzz` finds its modules in this folder, and so must the tests.
sys.path.append(str(Path(__file__).parent))
