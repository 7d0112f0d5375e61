## HPV in two sexes, for odin
## females
deriv(X_f) <- Lambda * (1 - phi_f) + w * V_f + s * Z_f - (lambda_f + mu) * X_f
deriv(V_f) <- Lambda * phi_f - (psi_f * lambda_f + w + mu) * V_f
deriv(Y_f) <- lambda_f * X_f - (gamma_f + mu) * Y_f
deriv(W_f) <- psi_f * lambda_f * V_f - (alpha * gamma_f + mu) * W_f
deriv(Z_f) <- gamma_f * (Y_f + alpha * W_f) - (s + mu) * Z_f
## males
deriv(X_m) <- Lambda * (1 - phi_m) + w * V_m + s * Z_m - (lambda_m + mu) * X_m
deriv(V_m) <- Lambda * phi_m - (psi_m * lambda_m + w + mu) * V_m
deriv(Y_m) <- lambda_m * X_m - (gamma_m + mu) * Y_m
deriv(W_m) <- psi_m * lambda_m * V_m - (alpha * gamma_m + mu) * W_m
deriv(Z_m) <- gamma_m * (Y_m + alpha * W_m) - (s + mu) * Z_m

N_f <- X_f + V_f + Y_f + W_f + Z_f
N_m <- X_m + V_m + Y_m + W_m + Z_m
lambda_f <- beta_m * (Y_m + r * W_m) / N_m
lambda_m <- beta_f * (Y_f + r * W_f) / N_f

initial(X_f) <- Lambda / mu - I0
initial(V_f) <- 0
initial(Y_f) <- I0
initial(W_f) <- 0
initial(Z_f) <- 0
initial(X_m) <- Lambda / mu
initial(V_m) <- 0
initial(Y_m) <- 0
initial(W_m) <- 0
initial(Z_m) <- 0
output(prevalence) <- (Y_f + W_f) / N_f

I0 <- user(10)
Lambda <- user(1000)
mu <- user(0.02)
phi_f <- user(0.7, min = 0, max = 1)
phi_m <- user(0.3, min = 0, max = 1)
w <- user(0.02)
s <- user(0.1)
psi_f <- user(0.1)
psi_m <- user(0.2)
r <- user(0.5)
alpha <- user(1.5)
gamma_f <- user(0.7)
gamma_m <- user(0.9)
beta_f <- user(2)
beta_m <- user(1.8)
