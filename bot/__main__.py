from bot.cli.main import main

if __name__ == "__main__":  # The processes of a rehearsal import this too.
    main(prog_name="pacebot")
