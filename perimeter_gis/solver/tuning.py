"""The constants that tune the search for full cover, each with what it trades.

They change how long a search takes, and how good its plan is at the time limit. None can make a bound untrue.
Tolerances, which can, stand beside the code that they guard. An *entry* is a one in the matrix of rows by columns.
`python -m benchmarks methods` shows what each method earns.
"""

# Presolve

DOMINANCE_NEIGHBOURS = 24
"""Spans that each span is compared with. More find more dominated columns in a round, and make it slower."""
PRESOLVE_SHRINKAGE = 0.85
"""Another round follows one that left at most this share. Nearer 1 gives a smaller problem, after more rounds."""
COLUMNS_WORTH_PRESOLVING = 80
"""A window with fewer goes straight to labels on bit sets. Higher saves presolve's overhead, and risks a vain try."""
COLUMNS_WORTH_SPLITTING = 200
"""The same for splitting a presolved problem into components, which has to import scipy.sparse."""

# Which relaxation

LP_MOST_ENTRIES = 3_500_000
"""Above this, Lagrangian decomposition gives the duals. The LP's are better, but may not come in time."""
TANGLED_SPANS_A_COLUMN = 5
TANGLED_LEAST_SPANS = 10_000
"""A component above both is tangled. Lower puts a good cover in hand on more sites, and delays their LP."""
FLOW_FORM_ROWS_A_COLUMN = 100
FLOW_FORM_ENTRIES = 2_000_000
"""Above both, HiGHS gets the flow form of the rows. It needs far less memory, and HiGHS finds fewer cuts in it."""
STAGE_ROWS = 30_000
"""Rows in a stage of the rolling horizon. Smaller stages solve faster, and leave more joins for windows to mend."""
LOOKAHEAD_ROWS = 600
"""Rows that a stage sees beyond its own. More give better duals at a join, and are solved twice."""

# Lagrangian decomposition, and its core problem. A *unit* is the median cost of a column.

DECOMPOSITION_STEPS = 60
"""Each costs two shortest paths, and brings the bound nearer the LP's."""
DECOMPOSITION_FIRST_STEP = 0.06
DECOMPOSITION_LAST_STEP = 0.002
"""Step sizes, in units. Long steps gain quickly at first, and short ones settle nearer the best bound."""
DECOMPOSITION_MOMENTUM = 0.5
"""The share of the last direction that is kept. More damps zigzags, and overshoots."""
DECOMPOSITION_LEVELLING = 0.05
"""How fast a column's spans are pulled to equal slack. More helps spans far from the path, and unsettles the rest."""
CORE_REDUCED_COST = 0.06
CORE_LARGEST_SHARE = 0.15
"""The core has the columns within so many units, up to this share of all. A larger one is better, and slower."""
CORE_SECONDS = 6.0
CORE_TIME_SHARES = (0.4, 0.85)
"""The core gets these seconds, held within these shares of the time left. More favours the cover over the bound."""

# Subgradient ascent

SUBGRADIENT_STEPS = 400
"""Steps in one ascent. More raise the bound, ever more slowly."""
SUBGRADIENT_FIRST_STEP = 0.5
SUBGRADIENT_PATIENCE = 12
"""The step size is halved after this many steps without a gain. Less ends sooner, at a lower bound."""
SUBGRADIENT_MOMENTUM = 0.7
"""The share of the last direction that is kept. More damps zigzags, and overshoots."""
GREEDY_ROUNDS = 3
"""Ascents, each followed by a greedy cover. More give more chances of a good cover, and less time for each."""
GREEDY_BATCH_SHARE = 0.02
"""The share of the columns that a greedy pass may take at once. More is quicker, and less greedy."""
GREEDY_BASE_WORTH = 0.05
"""What any row is worth beyond its dual, over the mean dual. More favours long columns over the duals' advice."""

# Label setting

BITSET_MOST_ENTRIES = 8_000
BITSET_MOST_LABELS = 150
BITSET_MOST_STEPS = 40_000
"""Beyond any of these, labels on bit sets give up. Higher solves more without an LP, and wastes more on a failure."""
MOST_LABELS = 5_000
"""Labels kept at a row. More prove wider creeks, and dominance takes time in their square."""
SCOUT_LABELS = 100
SCOUT_EXCESS = 4
"""A beam search with so many labels, and so many times the excess, finds a good cover. Wider is surer, and slower."""
EXTENSIONS_A_LABEL = 8
"""Extensions made for each label that may be kept. More lose fewer before dominance thins them, and take memory."""
FIRST_EXCESS = 0.02
EXCESS_GROWTH = 1.8
EXCESS_GROWTH_WHEN_CROWDED = 1.25
"""The excess allowed in the first pass, in units, and its growth. Faster takes fewer passes, and overshoots more."""
WIDEST_FRONT = 4_096
LABELS_MOST_ENTRIES = 5_000_000
"""With more rows open at once, or more entries, labels are not tried. Higher takes memory, and seldom succeeds."""

# Windows and warm starts

WINDOWS_LARGEST_SHARE = 0.6
"""Windows give up beyond this share of the rows. Higher repeats work that one search of the whole would do once."""
LARGE_WINDOW_COLUMNS = 500
"""A larger window is mended only near its edge. That is quicker, and may miss its best cover until it is widened."""
LARGEST_REPAIR = 400
"""The largest window in which an earlier plan is mended. Beyond it, starting afresh is quicker."""
COLUMNS_WORTH_A_WARM_START = 300
"""A smaller problem is solved afresh, which is quicker than finding the duals that a warm start needs."""
HOPS_TO_REOPTIMISE = 5
"""How far around a failed sensor the duals are found anew. Farther makes a larger LP, and smaller windows."""

# Shares of the time that is left. More for a step leaves less for those after it, should it fail.

TIME_FOR_A_COMPONENT = 0.5
TIME_FOR_THE_HEURISTIC = 0.4
TIME_FOR_AN_ASCENT = 0.4
TIME_FOR_DECOMPOSITION = 0.3
TIME_FOR_A_WARM_START = 0.25
TIME_FOR_WINDOWS = 0.7
TIME_FOR_A_LATE_LP = 0.5
TIME_FOR_LABELS = 0.7

# Where HiGHS runs

IN_PROCESS_SECONDS = 0.6
IN_PROCESS_ENTRIES = 1_000_000
"""HiGHS runs in this process for so long, on so many entries. More saves starting a helper, and delays a cancel."""
IN_PROCESS_ENTRIES_BESIDE_A_HELPER = 20_000
"""The same while a helper waits. More saves sending the problem, and repeats the work of runs that are cut short."""
HELPER_REPLY_SECONDS = 1.0
"""An idle helper that takes longer to reply is replaced. Less loses less to a hung one, and ends more healthy ones."""
