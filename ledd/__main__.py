from ledd.cli.main import main

main()
