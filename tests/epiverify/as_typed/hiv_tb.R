library(deSolve)

# parameters, per year
Lambda <- 1500
mu     <- 1/70
beta   <- 13     # bifurcation parameter: TB transmission
lambda <- 0.2    # HIV transmission
k  <- 0.5;  k.star <- 2.5
r1 <- 3;    r2 <- 1;  r.star <- 3
d  <- 0.1;  d.star <- 0.2
alpha1 <- 0.1; alpha2 <- 0.2; alpha3 <- 0.5
f <- 0.5

coinfection <- function(time, state, parms) {
  with(as.list(state), {
    N <- sum(state)
    R <- N - A    # the active population
    foi_tb  <- beta*(I + J3)/N
    foi_hiv <- lambda*(J1 + J2 + J3)/R

    dS  <- Lambda - foi_tb*S - foi_hiv*S - mu*S
    dL  <- foi_tb*(S + T) - foi_hiv*L - (mu + k + r1)*L
    dI  <- k*L - (mu + d + r2)*I
    dT  <- r1*L + r2*I - foi_tb*T - foi_hiv*T - mu*T
    dJ1 <- foi_hiv*(S + T) - foi_tb*J1 - (alpha1 + mu)*J1 + r.star*J2
    dJ2 <- foi_hiv*L + foi_tb*J1 -
      (alpha2 + mu + k.star + r.star)*J2
    dJ3 <- k.star*J2 - (alpha3 + mu + d.star)*J3
    dA  <- alpha1*J1 + alpha2*J2 + alpha3*J3 - (mu + f)*A
    list(c(dS, dL, dI, dT, dJ1, dJ2, dJ3, dA))
  })
}

state <- c(S = 1e5, L = 2000, I = 100, T = 0, J1 = 500, J2 = 0, J3 = 0, A = 0)
out <- ode(state, seq(0, 100, 0.1), coinfection, parms = NULL)
plot(out)
