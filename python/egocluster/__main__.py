from egocluster.cli.main import main

raise SystemExit(main())
