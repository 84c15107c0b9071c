# Draws one_step.png for the tutorial. In this folder, run:
#   gnuplot -e "name='one_step'" ../../examples/plots/style.gp one_step.gp
set multiplot layout 2,2
bell(x, mean, variance) = exp(-(x - mean)**2 / (2 * variance)) / sqrt(2 * pi * variance)
set samples 400
set xrange [-0.8:0]
set yrange [0:13]
set xlabel "voltage (V)"
set ylabel "how likely"
unset ytics
unset grid
set key top right
prior = 'with lines linewidth 2 dashtype 2 linecolor rgb "#1560a8"'
x0 = -0.35
P = 0.01
z = -0.55

set title "Predict: the variance grows by Q, here by 0.006"
plot bell(x, x0, P - 0.006) @third title "before: x, P", bell(x, x0, P) @prior title "after: x⁻, P⁻"

do for [i = 1:3] {
  R = real(word("0.01 0.00111 0.09", i))
  K = P / (P + R)
  set title sprintf("Correct with %s: K = %.1f", word("'R = P⁻' 'a small R' 'a large R'", i), K)
  plot bell(x, x0, P) @prior title "prediction: x⁻, P⁻", bell(x, z, R) @second title "reading: z, R", \
       bell(x, x0 + K * (z - x0), (1 - K) * P) @estimate title "result: x, P"
}
unset multiplot
