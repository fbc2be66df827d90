from stochsched.cli import main

main()
