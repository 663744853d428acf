"""How far rounding may move a length."""

# Summing a path in another order changes it by this share at most, so a path that ties with its limit must be allowed
# this much. Checks allow a thousand times more.
ROUNDING = 1e-12
