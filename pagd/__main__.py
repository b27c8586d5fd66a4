from ._pipeline.cli import main

raise SystemExit(main())
