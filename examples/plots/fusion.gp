set title "Two sensors and their combination: 95 % confidence ellipses"
set size ratio -1
set xlabel "x (m)"
set ylabel "y (m)"
set key outside right
of(name, field) = strcol("name") eq name ? column(field) : NaN
names = "camera sonar fused intersection"
colours = "#d9730d #2e8b57 #1560a8 #777777"
plot for [i = 1:4] data using (of(word(names, i), "x")):"y" with lines linewidth 2 dashtype 1 + (i == 4) \
       linecolor rgb word(colours, i) title word(names, i), \
     for [i = 1:4] data using (of(word(names, i), "centre_x")):"centre_y" with points pointtype 7 \
       linecolor rgb word(colours, i) notitle
