set title "The Nile at Aswan"
set xlabel "year"
set ylabel "flow (10⁸ m³ a year)"
set xrange [1870:1971]
plot data using "year":(low("level", "variance")):(high("level", "variance")) @band, \
     "" using "year":"flow" @readings title "recorded flow", \
     "" using "year":"level" @estimate title "filtered level"
