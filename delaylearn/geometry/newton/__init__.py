"""The KL projection by Newton's method on the multipliers of the flow constraints.

Write q(h, s, a, t) = x(h, s, a) p(t), where t is the next state, and give the flow constraint of
(h, s) the multiplier V(h, s), called its potential. For fixed potentials:

- `rows` finds each row's p and its price g, and then x = exp(V(h, s) - g);
- `barrier` bends those flows, if the divergence has a log-barrier added to it;
- `flows` measures log outflow - log inflow at each state;
- `direction` solves the block-tridiagonal Newton system for that imbalance;
- `solve` repeats these with a line search.

Arrays here have the axes (step, next state, row), with row = state * A + action. The long axis
comes last so that the inner loops compile to vector instructions.
"""
