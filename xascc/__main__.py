from xascc.cli import main

main()
