from spanwise_hubs import Hubs, LongestLink, TidyUnion

from spanwise.testing import conformance

test_plugins = conformance(Hubs, Hubs(hubs=2), TidyUnion, LongestLink)
