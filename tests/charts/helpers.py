from iwsd_core.charts.board import board


def parts_of(taken):
    whole = board(taken)
    return {part["key"]: part for part in whole["parts"] + whole["details"]}
