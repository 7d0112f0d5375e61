library(deSolve)

rhs_SVLIARS = function(t, x, params) {
  with(as.list(c(x, params)), {
    dS = (1-p)*B + omega_v*V + omega_r*R - beta*S*(I+eta*A) - (e+d)*S
    dV = p*B + e*S - (1-sigma)*beta*V*(I+eta*A) - (omega_v+d)*V
    dL = beta*(S+(1-sigma)*V)*(I+eta*A) - (epsilon+d)*L
    dI = (1-pi)*epsilon*L - (gamma+mu+d)*I
    dA = pi*epsilon*L - (gamma+d)*A
    dR = gamma*(A+I) - (omega_r+d)*R
    return(list(c(dS, dV, dL, dI, dA, dR)))
  })
}

params = list()
params$B = 30
params$d = 1/(80*365)   # life expectancy of 80 years
params$p = 0.1
params$e = 0.02
params$omega_v = 1/1000
params$omega_r = 1/20
params$sigma = 0.8
params$eta = 0.5
params$pi = 0.4         # proportion asymptomatic
params$epsilon = 1/4
params$gamma = 1/10
params$mu = 1e-4
params$beta = 5.6e-7

IC = c(S = 875990, V = 0, L = 0, I = 10, A = 0, R = 0)
sol = ode(IC, 0:1000, rhs_SVLIARS, params)
matplot(sol[, "time"], sol[, c("I", "A")], type = "l")
