# The compiled blocks have no type information.
from typing import Any

def __getattr__(name: str) -> Any: ...
