from qgen.cli.main import main

raise SystemExit(main())
