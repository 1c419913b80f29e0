"""The pure engine: a state, an event and the time go in; changes and messages come out."""
