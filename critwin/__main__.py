from critwin.cli import main

raise SystemExit(main())
