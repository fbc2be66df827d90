"""Makes `python -m stochsched` run the command line."""

import sys

from stochsched.cli import main

sys.exit(main())
