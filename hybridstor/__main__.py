from hybridstor.cli import main

main()
