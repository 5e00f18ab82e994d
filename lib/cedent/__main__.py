from cedent.cli import main

main()
