#!/usr/bin/env python3
"""Plots each unit's output from a trace. usage: plot_trace.py TRACE.csv FIGURE.pdf"""

import sys

import matplotlib.pyplot as plt
import pandas as pd

trace = pd.read_csv(sys.argv[1], index_col="t")
axes = trace.filter(regex="^p_").plot(xlabel="time (s)", ylabel="MW")
axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.savefig(sys.argv[2], bbox_inches="tight")
