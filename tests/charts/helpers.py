from iwsd_core.charts.board import board


def parts_of(taken):
    whole = board(taken)
    return {part["key"]: part for part in whole["parts"] + whole["details"]}


def said(block, key="lines"):
    return " ".join(line["text"] for line in block[key])


def cards_of(part):
    return [card for row in part["choices"] for card in row["cards"]]
