import sys

from navbook.cli import main

sys.exit(main())
