"""Model-written outputs of each kind that the Score page lays out."""

MARKDOWN = """## Which plan fits

The **Team** plan is the best value for *twelve* seats. See [the price list](https://example.com/prices).

| Plan | Seats | Monthly | Yearly | Support | What you give up |
|---|--:|--:|--:|---|---|
| Starter | 5 | $49.00 | $529.20 | email | No single sign-on, and the audit log is kept for a week only. |
| Team | 25 | $304.22 | $3,285.58 | chat | Nothing that you asked for.<br>Phone support costs extra. |

1. Export your data with `tool export --all`.
2. Switch plans:
   - it costs $5 or $10 a seat
   - the class's `__init__` stays, and so does __name__

> Prices may change in March.

```python
def monthly(seats: int) -> float:
    # twelve seats or more get a discount
    return round(seats * 12.17, 2) if seats >= 12 else 49.0
```
"""
PYTHON = '''import sys


def fib(n: int) -> int:
    """The nth number of the series."""
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b  # *not* **bold**
    return a


# run it
if __name__ == "__main__":
    print(fib(int(sys.argv[1])), "costs $5 or $10", "and this line is long enough that it has to scroll sideways")
'''
CODE_IN_PROSE = """Here is a **shorter** way:

function total(items) {
  return items.reduce((sum, item) => sum + item.price * item.count, 0);
}

It returns 0 for an empty list.
"""
JSON = (
    '{"order":9007199254740993,"total":1.10,"sizes":[1,2,3],"lines":[{"name":"Café","note":null}],"tags":[]}'
)
BROKEN_JSON = '{"order": 17, "lines": [{"name": "tea"},], "paid": true}'
MATHS = r"""The roots of $ax^2 + bx + c = 0$ are

$$x = \frac{-b \pm \sqrt{b^2 - 4ac}}{2a}$$

With \(a = 1\), tickets at $5 or $10, and 20% off:
\[
\begin{aligned}
S &= \sum_{i=1}^{n} p_i \\
  &= \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}
- \int_0^1 f(t)\,dt
\end{aligned}
\]
So the answer is \boxed{42}, and $\notacommand{x}$ stays as written.
"""
CHAT = """System:
You are a support agent.

User:
My export fails with `E42`. What now?

Assistant:
Try these:

1. Free some **disk space**.
2. Run it again.

User:
That worked, thanks. Can I schedule it?"""
PLAIN = "Dear Ms Okafor,\n\n  It costs $5, or 10$ :smile: -> __init__ and 2*3*4.\n\n\tYours,\n\tA. Writer "
RIGHT_TO_LEFT = "## ملخص\n\n- النقطة **الأولى** هنا\n- النقطة الثانية مع `code`"
