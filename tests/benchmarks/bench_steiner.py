"""Steiner trees and light spanners against published weights."""

from measure import published, show_gap


def main():
    pace = published("steiner/pace-heuristic")
    for algorithm in ("local-search", "shortest-path", "mehlhorn"):
        show_gap(f"PACE heuristic set, {algorithm}", pace, "steiner", algorithm=algorithm)
    spanners = published("subset-spanner")
    show_gap("subset spanners, gss --minimize weight", spanners, "gss", stretch=2, minimize="weight")
    show_gap("subset spanners, metric-closure", spanners, "metric-closure", stretch=2)
