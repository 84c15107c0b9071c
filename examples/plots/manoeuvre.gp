set terminal pngcairo size 1000,760 font "sans,11" noenhanced
set multiplot title "A simulated target that turns twice"
set size 1,0.64
set origin 0,0.32
set xlabel "x (m)"
set ylabel "y (m)"
set key center left
plot data using "reading_x":"reading_y" @readings title "readings", \
     "" using "straight_x":"straight_y" @second title "straight model alone", \
     "" using "x":"y" @estimate title "interacting models", \
     "" using "true_x":"true_y" @truth
set size 1,0.32
set origin 0,0
set xlabel "time (s)"
set ylabel "probability"
set yrange [0:1.05]
set key top right
plot data using "time":"turning" @estimate title "of turning", "" using "time":"true_turning" @truth
unset multiplot
