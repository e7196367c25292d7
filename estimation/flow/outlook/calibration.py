"""The forecast's coefficients in hundredths, as written by ``make refit``."""

import numpy as np

# fmt: off
# Fitted, in hundredths, for entry into past due, entry into noncurrent, then the pace of
# charge-offs. For each: a smooth book's near and far values, then a lumpy book's.
_MULTIPLIERS = {
    "weight on this phase":        (  16, -20, 132,  81,  26,  27, 118,  70,  15,  27, 120,  72),
    "weight on the long run":      (   6,  34,  15,  13,   3,  44,  40,  35, -13, -14,  29,  43),
    "skew":                        (  -8,  -6,  41,  27,   9,  10,  38,  28,  -5, -10,  25,  48),
    "past due, latest":            ( -12,  13, -34, -16,  29,   8, -24,  -4,  11,  18, -28, -20),
    "noncurrent, latest":          (  47,  57,  -5,   7,  22,  34,  17, -18,  30,  41, -18,  -1),
    "charge-offs, latest":         (  19,  24,  -2,   6,  17,  12,  -9,  -2, -17, -12,  -2,  -3),
    "past due, recent":            (  45,  32,  -3, -23,   5,  23,   0,  22,  72,  70,  -8,   1),
    "noncurrent, recent":          (  13,  -6,  31,  -9,  34,  21,  26,  30, -40, -66,  11,   4),
    "charge-offs, recent":         ( -17, -27,  39,   2, -14,  -6,  41,  20,  -8, -40,  67,  40),
    "past due, latest, size":      ( -10, -12, -49, -27,  16, -26, -16,   1,  31,   5, -34,  -1),
    "noncurrent, latest, size":    (  12,  33,  -9, -11,  -4,   8, -33,   2,  23,  17,  -2,  -5),
    "charge-offs, latest, size":   (   7,  22,   6,   5,  -5, -12,  17,  26, -19, -15, -58,  -1),
    "past due, recent, size":      ( -11, -25, -26, -33,   8, -27,   7,  20,  49,  15,   6,  13),
    "noncurrent, recent, size":    (  -5, -19,  37,   1, -21, -14,  -3,  -7,  -4,   7,  24,  13),
    "charge-offs, recent, size":   (   2,  -6,  -8, -10,  16,   8,  -7,  11, -14, -37,   3,   1),
    "pipeline of past due":        (  18,  80,  36,  54,  14,  56,  48,  84,  44,  81,  26,  48),
    "pace of write-offs":          ( -10,   2,  -6,  10,  14,   2,  -3,  -7, -15, -28, -45, -83),
    "swing":                       (  14,  10, -59, -86,  17,  36, -68, -79,  31,  35, -83, -79),
    "peers' past due, latest":     (  29,  47,  25,  32,  58,  64,  16,  28,  58,  37,  55,  34),
    "peers' noncurrent, latest":   (   5,  40,  17,  35,  -2,  39,   2,  23, -18,  -5,  17,  15),
    "peers' charge-offs, latest":  (   7,  31,  23,  28, -27,  32,  11,  31,  -2,   5,  28,  20),
    "peers' past due, recent":     (  31,  59,  34,  42,  82,  91,  29,  42,  -2,  13,  25,  22),
    "peers' noncurrent, recent":   (  -8,  -9,  34,  29, -13, -12,  20,  11,   2,  -4,  35,  36),
    "peers' charge-offs, recent":  ( -35, -71,   7, -26, -25, -58,  15,  13, -36, -28, -11, -16),
    "peers' past due over own":    (   1,  11,  29,  55,   3, -25,  -1,  41,  -9, -43,  14,  11),
    "peers' noncurrent over own":  (   0, -33, -15, -23,   3, -30,  15,  21,  24,   4, -44, -51),
    "peers' charge-offs over own": (  -3,   4,   8,  24,   4,  23, -10,  15, -11,  -3,  25,  38),
}

# Fitted, in hundredths, for the past-due, noncurrent and charge-off rates. For each: downwards,
# then upwards.
_SPREADS = {
    "constant":                   ( -96,-267,-230,-158,  58,-151),
    "log lumpiness":              (  51,  -8,   4,  33, 106,  22),
    "lumpiness":                  (  47, 244, 151,  88,-134, 119),
    "log years ahead":            (  65,  60,  91,  93,  53,  70),
    "log years ahead, if lumpy":  ( -88, -66,-115, -84, -53, -87),
    "noncurrent's recent change": (   7,   9,  43, -25,  49,  17),
    "its size":                   (   2,  20,   6,   6,  15,   2),
    "swing":                      (  11, -15,  62,   9,  27,   6),
    "short history":              ( -72, 315,  37, 415,  -1, 378),
}
# fmt: on

# Derived: by term, multiplier, smooth or lumpy, and near or far.
MULTIPLIER_COEFFICIENTS = np.reshape(list(_MULTIPLIERS.values()), (-1, 3, 2, 2)) / 100
# Derived: by term, rate, and down or up.
SPREAD_COEFFICIENTS = np.reshape(list(_SPREADS.values()), (-1, 3, 2)) / 100
# Its former name.
DRIVER_COEFFICIENTS = MULTIPLIER_COEFFICIENTS
