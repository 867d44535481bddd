"""The symbols that every derivation shares. Units are ``D = v0 = 1``."""

import sympy as sp

theta = sp.Symbol("theta", real=True)
theta_a = sp.Symbol("theta_a", positive=True)
z = sp.Symbol("z", positive=True)
v = sp.Symbol("v", real=True)
t = sp.Symbol("t", positive=True)
s = sp.Symbol("s", positive=True)
w = sp.Symbol("w", positive=True)
k = sp.Symbol("k", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
eps = sp.Symbol("epsilon", positive=True)
phi = sp.Symbol("phi", positive=True)
delta = sp.Symbol("delta", positive=True)
ell = sp.Symbol("ell", positive=True)
r = sp.Symbol("r", positive=True)
sigma = sp.Symbol("sigma", positive=True)
rate = sp.Symbol("lambda", positive=True)
period = sp.Symbol("T", positive=True)
peclet = sp.Symbol(r"\mathrm{Pe}", positive=True)
v1 = sp.Symbol("v_1", nonnegative=True)
tau = sp.Symbol("tau_s", positive=True)
