"""What ten seconds an instance buy."""

from measure import published, show_gap


def main():
    show_gap("PACE heuristic set, --time-limit 10", published("steiner/pace-heuristic"), "steiner", time_limit=10)
