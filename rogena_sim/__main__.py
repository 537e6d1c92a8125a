"""`python -m rogena_sim` is the `rogena-sim` command."""

from rogena_sim.cli.main import main

if __name__ == "__main__":
    main()
