"""Where the plug-ins that tests load are built."""

import os
from pathlib import Path

from harness import BIN

PLUGINS = Path(os.environ.get("TEST_PLUGIN_DIR", BIN.parent / "tests" / "plugins"))
FLAWED = PLUGINS / "flawed.so"
