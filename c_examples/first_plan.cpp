#include <geoplace.hpp>
#include <iostream>

int main() {
    geoplace::problem problem;
    problem.rtt = {0,    2000, 7000, 2000, 2000, 0,    5000, 2000,
                   7000, 5000, 0,    5000, 2000, 2000, 5000, 0};
    problem.capacity = {1, 1, 1, 1};
    problem.files = 3;
    problem.demand = {8, 1, 1, 1, 8, 1, 1, 1, 8, 1, 1, 8};

    geoplace::options options;
    options.time_limit = std::chrono::seconds(10);
    const auto plan = geoplace::plan(problem, options);
    if (!plan.has_plan()) return 1;

    const auto routes = geoplace::routes(problem, plan.table());
    std::cout << "site 0 reads file 0 from site " << routes[0].holder << '\n';
    std::cout << "average read: " << plan.average_ms() << " ms\n";
}
