library(deSolve)

seirs2 <- function(t, y, parms) {
  with(as.list(c(y, parms)), {
    N1 <- S1 + E1 + I1 + R1
    N2 <- S2 + E2 + I2 + R2
    inc1 <- beta1*S1*I1/N1
    inc2 <- beta2*S2*I2/N2

    dy <- numeric(8)
    # patch 1
    dy[1] <- A1 - inc1 - d*S1 + w*R1 - m21*S1 + m12*S2
    dy[2] <- inc1 - (k + d)*E1 - m21*E1 + m12*E2
    dy[3] <- k*E1 - (gamma1 + a + d)*I1 - n21*I1 + n12*I2
    dy[4] <- gamma1*I1 - (w + d)*R1 - m21*R1 + m12*R2
    # patch 2
    dy[5] <- A2 - inc2 - d*S2 + w*R2 + m21*S1 - m12*S2
    dy[6] <- inc2 - (k + d)*E2 + m21*E1 - m12*E2
    dy[7] <- k*E2 - (gamma2 + a + d)*I2 + n21*I1 - n12*I2
    dy[8] <- gamma2*I2 - (w + d)*R2 + m21*R1 - m12*R2
    list(dy)
  })
}

parms <- c(A1 = 10, A2 = 5, beta1 = 0.4, beta2 = 0.1, d = 1e-4, w = 0.005, k = 0.2,
           gamma1 = 0.15, gamma2 = 0.2, a = 0.001,
           m12 = 0.02, m21 = 0.01, n12 = 0.005, n21 = 0.002)
y0 <- c(S1 = 99990, E1 = 0, I1 = 10, R1 = 0,
        S2 = 50000, E2 = 0, I2 = 0,  R2 = 0)
out <- ode(y = y0, times = 0:2000, func = seirs2, parms = parms)
