"""What pages share: the analysis and its link, views, charts, exports; and the command line."""

import os

__version__ = "0.2.0"

# Each run of a page has a new thread, and Arrow's own allocator keeps memory from every one.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
