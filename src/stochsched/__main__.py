import sys

from stochsched.cli import main

sys.exit(main())
