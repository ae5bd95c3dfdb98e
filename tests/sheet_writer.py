"""Writes random problems as people lay them out, and says what a right reading is."""

import csv
import io
from dataclasses import dataclass, field

import numpy as np
import openpyxl

DEPARTMENTS = [
    *("Saw", "Drill", "Paint", "Pack", "Weld", "Lathe", "QC", "Café", "X-ray", "Store", "Office"),
    *("Transport", "Kitting", "Mill", "Cold room", "Line 1", "Line 2", "検査"),
]
NAMES = {
    "words": lambda random, n: random.sample(DEPARTMENTS, n),
    "codes": lambda random, n: [f"{random.choice('MAE')}{k}" for k in random.sample(range(99), n)],
    "letters": lambda random, n: list("ABCDEFGHIJ"[:n]),
    "from 0": lambda random, n: [str(k) for k in range(n)],
    "from 1": lambda random, n: [str(k + 1) for k in range(n)],
    "numbers": lambda random, n: [str(k) for k in random.sample(range(101, 140), n)],
}
RATINGS = dict(zip([4, 3, 2, 1, 0, -1], "AEIOUX", strict=True))
HEADERS = {
    "flow": [
        ("from", "to", "trips"),
        ("From Dept", "To Dept", "Loads a week"),
        ("source", "target", 2025),
        ("Abteilung", "Partner", "Anzahl"),
    ],
    "distance": [("from", "to", "metres"), ("Room A", "Room B", "Distance (m)"), ("i", "j", "d")],
    "linear": [
        ("department", "room", "rent"),
        ("facility", "location", "cost"),
        ("from", "to", "amount"),
    ],
    "allowed": [("department", "room", "allowed"), ("Machine", "Bay", "OK")],
}


class Amount(float):
    """A number that a right reading must use, unlike a total or an index."""


@dataclass
class Case:
    kind: str
    rows: list  # of cells: text, numbers or None
    entries: dict  # by the names, or else the positions, of a row and a column; none is zero
    names: set
    forms: list = field(default_factory=list)

    @property
    def is_plainly_named(self):
        """Words head its rows and its columns."""
        lacks = {"bare", "no names", "no header", "from 0", "from 1", "numbers"}
        return lacks.isdisjoint(form for form in self.forms if isinstance(form, str))

    def is_read_in(self, table):
        if self.kind == "locations":
            values, columns = table.coordinates, range(table.coordinates.shape[1])
        else:
            values, columns = table.values, table.columns
        found = {
            (str(table.index[i]), str(columns[j])): values[i, j] for i, j in np.argwhere(values)
        }
        return found == self.entries and set(map(str, table.index)) == self.names


class Writer:
    """Each choice is noted, so that a failure can say what was combined."""

    def __init__(self, random):
        self.random, self.forms = random, []

    def maybe(self, form, chance=0.25):
        if taken := self.random.random() < chance:
            self.forms.append(form)
        return taken

    def one_of(self, *forms):
        self.forms.append(form := self.random.choice(forms))
        return form

    def case(self, least=3):
        kind = self.one_of("flow", "flow", "flow", "distance", "linear", "allowed", "locations")
        n = self.random.randint(least, 8)
        names = NAMES[self.one_of("words", *NAMES)](self.random, n)
        if kind == "locations":
            case = self._locations(names)
        else:
            is_square = kind in ("flow", "distance")
            others = names if is_square else [f"R{k}" for k in range(n + self.random.randint(0, 2))]
            values = self._values(kind, n, len(others))
            layouts = {"list": self._list, "labelled": self._labelled, "bare": self._bare}
            case = layouts[self.one_of(*layouts)](kind, names, others, values)
        self._surround(case.rows)
        case.forms = self.forms
        return case

    def _values(self, kind, height, width):
        random = self.random
        style = {"flow": self.one_of("small", "whole", "halves", "ratings")}.get(kind)
        draw = {
            "small": lambda: random.randint(1, 3),
            "ratings": lambda: random.choice([4, 3, 2, 1, 1, -1]),
            "halves": lambda: random.randint(1, 9000) / 2,
        }.get(style, lambda: 1 if kind == "allowed" else random.randint(1, 5000))
        density = 1 if kind == "distance" else random.choice([0.5, 0.8, 1])
        values = [
            [draw() if random.random() < density else 0 for _ in range(width)]
            for _ in range(height)
        ]
        for i in range(height):
            values[i][(i + 1) % width] = 4 if style == "ratings" else draw()  # none stands alone
        for j in range(width) if height < width else ():
            values[j % height][j] = draw()
        if kind in ("flow", "distance"):
            for i, j in zip(*np.tril_indices(height), strict=True):
                values[i][j] = 0 if i == j else values[j][i] if kind == "distance" else values[i][j]
        return values

    def _shown(self, kind, values):
        """The cells of a matrix, or of half of it, and the values that they stand for."""
        is_square, blank = kind in ("flow", "distance"), self.one_of(0, 0, None, "-")
        half = self.one_of("whole", "whole", "upper", "lower") if is_square else "whole"
        diagonal = self.one_of(0, 0, None, "X", "--")
        padding = self.one_of(None, None, 0, "-")
        tick = self.one_of(1, "x", "yes")
        values = [list(row) for row in values]
        if half == "lower":
            values = [list(column) for column in zip(*values, strict=True)]
        cells = [[self._amount(kind, v, tick) if v else blank for v in row] for row in values]
        for i, j in np.ndindex(len(values), len(values)) if is_square else ():
            if i == j:
                cells[i][j] = diagonal
            elif half == ("upper" if i > j else "lower"):
                cells[i][j], values[i][j] = padding, values[i][j] * (kind == "distance")
        return cells, values

    def _amount(self, kind, value, tick=1):
        if kind == "flow" and "ratings" in self.forms:
            return RATINGS[value]
        return tick if kind == "allowed" else Amount(value)

    def _list(self, kind, names, others, values):
        random = self.random
        pairs = [(i, j) for i, j in np.argwhere(values).tolist() if kind != "distance" or i < j]
        random.shuffle(pairs)
        tick = self.one_of(1, "x", "yes")
        rows = [[names[i], others[j], self._amount(kind, values[i][j], tick)] for i, j in pairs]
        case = Case(kind, rows, _entries(names, others, values), set(names))
        is_summable = kind != "allowed" and "ratings" not in self.forms
        if is_summable and len(rows) > 2 and self.maybe("total"):
            rows.append([self.one_of("Total", "Altogether"), None, sum(row[2] for row in rows)])
        if self.maybe("no header"):
            return case
        header = self.one_of(*HEADERS[kind])
        rows.insert(0, list(header))
        if kind == "flow" and header[2] != 2025 and self.maybe("distance column"):
            _add_column(rows, random.choice([2, 3]), "distance", lambda _: random.randint(1, 50))
        if self.maybe("remarks"):
            _add_column(rows, 9, "Remark", lambda _: random.choice(["by cart", None]))
        if header[0] in ("from", "department") and self.maybe("ends exchanged"):
            for row in rows:
                row[:2] = row[1::-1]
        if "total" not in self.forms and self.maybe("index"):
            _add_column(rows, 0, None, lambda k: k)
        return case

    def _labelled(self, kind, names, others, values):
        random, is_square = self.random, kind in ("flow", "distance")
        cells, values = self._shown(kind, values)
        rows = [[self.one_of(None, None, "From/To", "dept"), *others]]
        rows += [[name, *row] for name, row in zip(names, cells, strict=True)]
        runs_forward = kind == "flow" and len(names) > 3 and "lower" not in self.forms
        if runs_forward and self.maybe("source and sink"):
            del rows[-1]
            for row in rows:
                del row[1]
            values = [[0, *row[1:]] for row in values[:-1]] + [[0] * len(names)]
        case = Case(kind, rows, _entries(names, others, values), set(names))
        if kind == "flow" and "ratings" not in self.forms and self.maybe("totals"):
            down, across = self.one_of(
                ("Total",) * 2, ("All",) * 2, ("In", "Out"), ("Yhteensä",) * 2
            )
            _add_column(rows, 99, across, lambda k: _sum(rows[k + 1][1:]))
            if self.maybe("both totals", 0.7):
                rows.append([down, *map(_sum, list(zip(*rows[1:], strict=True))[1:])])
                rows[-1][-1] = None if self.maybe("no grand total") else rows[-1][-1]
        if is_square and self.maybe("remarks"):
            _add_column(rows, 99, "Notes", lambda k: random.choice(["noisy", None]))
        elif not rows[0][0] and not names[0].isdigit() and self.maybe("no corner"):
            rows[0] = [*rows[0][1:], None]
        elif is_square and len(rows) > 2 and self.maybe("banners"):
            rows[0][0] = None
            _add_column(rows, 0, None, lambda k: None if k else "FROM")
            rows.insert(0, [None, None, "TO"])
        return case

    def _bare(self, kind, names, others, values):
        cells, values = self._shown(kind, values)
        is_square, n = kind in ("flow", "distance"), len(names)
        side = (
            self.one_of("no names", "no names", "names above", "names beside") if is_square else ""
        )
        if side == "names above":
            cells.insert(0, list(names))
        elif side == "names beside":
            cells = [[name, *row] for name, row in zip(names, cells, strict=True)]
        else:
            names, others = ([str(k) for k in range(len(k))] for k in (names, others))
            if "upper" in self.forms and self.maybe("slid"):
                cells = [
                    row[i + self.forms.count("lacks diagonal") :] for i, row in enumerate(cells)
                ]
            elif "lower" in self.forms and self.maybe("lacks diagonal"):
                cells = [row[:i] for i, row in enumerate(cells)][1:n]
        return Case(kind, cells, _entries(names, others, values), set(names))

    def _locations(self, names):
        random, axes = self.random, self.one_of(2, 2, 3)
        points = [
            [random.randint(0, 400) / random.choice([1, 1, 2]) for _ in range(axes)] for _ in names
        ]
        rows = [[name, *map(Amount, point)] for name, point in zip(names, points, strict=True)]
        if self.maybe("no names"):
            names, rows = [str(k) for k in range(len(names))], [row[1:] for row in rows]
        case = Case("locations", rows, _entries(names, "012", points), set(names))
        if not self.maybe("no header"):
            header = self.one_of(
                ["x", "y", "z"], ["X (m)", "Y (m)", "Z (m)"], ["pos_x", "pos_y", "pos_z"]
            )
            rows.insert(0, ["Room"] * ("no names" not in self.forms) + header[:axes])
            if self.maybe("area"):
                _add_column(rows, random.choice([1, 9]), "Area", lambda _: random.randint(9, 90))
            if self.maybe("one floor"):
                _add_column(rows, 9, "Floor", lambda _: 2)
        return case

    def _surround(self, rows):
        if self.maybe("title"):
            rows[:0] = [["Survey of the plant in May"], *[[]] * self.random.randint(0, 1)]
        if self.maybe("footnote"):
            rows += [*[[]] * self.random.randint(0, 1), ["* Counted by the night shift"]]

    def spoil(self, case):
        """Mistypes an amount, and returns its row and column; None if there are only letters."""
        places = [
            (r, c)
            for r, row in enumerate(case.rows)
            for c, cell in enumerate(row)
            if isinstance(cell, Amount)
        ]
        if not places:
            return None
        r, c = self.random.choice(places)
        case.rows[r][c] = self.one_of("4O", "n/a", "#REF!", "about 5", "1.2.3")
        return r, c

    def save(self, case, folder):
        style = self.one_of("commas", "commas", "semicolons", "tabs", "aligned", "xlsx")
        rows, width = case.rows, max(map(len, case.rows))
        if style == "xlsx":
            book = openpyxl.Workbook()
            margin = int(self.maybe("margin") and "bare" not in self.forms)
            for r, c in ((r, c) for r, row in enumerate(rows) for c in range(len(row))):
                book.active.cell(r + 1 + margin, c + 1 + margin, rows[r][c])
            book.save(path := folder / "table.xlsx")
            return path
        texts = [
            [_text(cell, "," if style == "semicolons" else ".") for cell in row] for row in rows
        ]
        if style == "aligned":
            texts = [[f'"{t}"' if " " in t and len(row) > 1 else t for t in row] for row in texts]
            align = self.one_of(str.rjust, str.ljust)
            text = "".join("".join(align(t, 17) for t in row).rstrip() + "\n" for row in texts)
        else:
            texts = (
                [row + [""] * (width - len(row)) for row in texts]
                if self.maybe("padded", 0.5)
                else texts
            )
            delimiter = {"commas": ",", "semicolons": ";", "tabs": "\t"}[style]
            csv.writer(file := io.StringIO(), delimiter=delimiter).writerows(texts)
            text = file.getvalue()
        (path := folder / "table.csv").write_bytes(
            text.encode(self.one_of("utf-8", "utf-8-sig", "utf-16"))
        )
        return path


def _entries(rows, columns, values):
    return {(rows[i], columns[j]): values[i][j] for i, j in np.argwhere(values).tolist()}


def _add_column(rows, position, heading, cell_of):
    cells = [heading, *map(cell_of, range(len(rows) - 1))]
    for row, cell in zip(rows, cells, strict=True):
        row.insert(position, cell)


def _sum(cells):
    return sum(cell for cell in cells if isinstance(cell, int | float))


def _text(cell, decimal):
    if isinstance(cell, float):
        return f"{cell:.12g}".replace(".", decimal)
    return "" if cell is None else str(cell)
