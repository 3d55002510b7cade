from vcplan.cli.main import main

main()
