"""What `check` says of calibrated and adaptive forms."""

from bot.instruments.description import stopping_rules
from bot.instruments.model import Instrument
from bot.instruments.program import program
from bot.invented.calibrated import PEOPLE, trials


def simulation_lines(instrument: Instrument) -> list[str]:
    if (bank := program(instrument).bank) is None:
        return []
    length = stopping_rules(instrument) or f"all {len(bank.parameters)} calibrated items"
    return [
        f"{instrument.id} asks {length}.",
        f"Means of {PEOPLE} simulated people at each theta:",
        "Theta  T-score  Items  Most items  Standard error  Estimate  RMSE",
        *(
            f"{each.theta:>5}  {50 + 10 * each.theta:>7}  {each.items:>5.1f}  "
            f"{each.most_items:>10}  {each.se:>14.2f}  {each.estimate:>z8.2f}  {each.error:>4.2f}"
            for each in trials(instrument, bank)
        ),
    ]
