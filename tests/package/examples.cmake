# What the examples print.

set(data ${KALMAN_SHARED_DIR}/data)

# The words of `command` are joined by |.
function(add_example_test name command)
  string(REPLACE ";" "|" expected "${ARGN}")
  set(check ${CMAKE_COMMAND} "-DCOMMAND=${command}" "-DEXPECT=${expected}" -P ${CMAKE_CURRENT_SOURCE_DIR}/check_output.cmake)
  string(FIND "${command}" "${data}" place)
  if(place GREATER -1)
    add_shared_test(examples/${name} ${check})
  else()
    add_test(NAME examples/${name} COMMAND ${check})
  endif()
endfunction()

# Variances and the Nile's figures are those of the reference results. Simulated values get statistical bounds.
add_example_test(voltage $<TARGET_FILE:voltage>
  "R = 0.01 +estimate#" -0.42 -0.33 "R = 0.01 [^\n]*variance#" 3.39e-4 3.39e-4)
add_example_test(nile $<TARGET_FILE:nile>
  "Level in 1970:#" 798.37 798.37 "deviation#" 63.50 63.50 "first:#" -632.5456 -632.5456)
add_example_test(falling_body $<TARGET_FILE:falling_body>
  "5.0 s[^\n]*m/s .variance#" 3.123 3.123 "10.0 s[^\n]*m/s .variance#" 3.123 3.123
  "10.0 s[^\n]* m .variance#" 73.13 73.13)
add_example_test(velocity $<TARGET_FILE:velocity>
  "Kalman filter#" 0.05 0.17 "finite differences#" 3.2 3.9 "moving average#" 0.17 0.25)
add_example_test(lidar_radar $<TARGET_FILE:lidar_radar> "extended +RMSE x#" 0.03 0.15 "unscented RMSE x#" 0.03 0.15)
add_example_test(lidar_radar_1 $<TARGET_FILE:lidar_radar>|${data}/lidar-radar-1.txt
  "extended +RMSE x#" 0.0972 0.0972 ", y#" 0.0854 0.0854 "vx#" 0.4509 0.4509 "vy#" 0.4396 0.4396
  "unscented RMSE x#" 0.0692 0.0692 "unscented[^\n]*vy#" 0.2164 0.2164)
# These hold zero ranges and equal time stamps. Both filters must stay within a few sensor errors of the truth.
add_example_test(lidar_radar_2 $<TARGET_FILE:lidar_radar>|${data}/lidar-radar-2.txt
  "extended +RMSE x#" 0 0.3 "unscented RMSE x#" 0 0.3)
add_example_test(lidar_radar_3 $<TARGET_FILE:lidar_radar>|${data}/lidar-radar-3.txt
  "extended +RMSE x#" 0 0.3 "unscented RMSE x#" 0 0.3)
add_example_test(vehicle $<TARGET_FILE:vehicle> "mean NIS#" 1.7 2.2 "up to#" 0 20)
add_example_test(vehicle_log $<TARGET_FILE:vehicle>|${data}/vehicle-2014-03-26.csv
  "with#" 2116 2116 "mean NIS#" 0.6035 0.6035 "ends at#" -7.978 -7.978 "east,#" -8.309 -8.309)
# These values come from the sum of the two precisions, and from the tracking index 0.1.
add_example_test(fusion $<TARGET_FILE:fusion> "fused +x#" 9.40 9.40 "fused[^\n]*area#" 6.41 6.41)
add_example_test(steady_state $<TARGET_FILE:steady_state> "steady gain:#" 0.3600 0.3600 "after#" 10 30)
add_example_test(series "$<TARGET_FILE:series>|${PROJECT_SOURCE_DIR}/examples/data/nile.csv|VOLUME"
  "log-likelihood#" -633.465 -633.465 "of the reading#" 15098.5 15098.5 "of the level#" 1469.15 1469.2
  "ahead:#" 798.3 798.4)
add_example_test(series_co2 $<TARGET_FILE:series>
  "co2: 2284 rows, 59 of them gaps. log-likelihood -?[0-9.]+\n +variance of the reading#" 0.0850 0.0859)
# Simulated sales of 100 + t with 150 more in December, and noise below 3, newest first. Next December's are 321, and
# last December's were 12 less.
set(sales "")
foreach(t RANGE 59)
  math(EXPR value "100 + ${t} + 150 * (${t} % 12 / 11) + ${t} * ${t} * ${t} % 7 - 3")
  math(EXPR year "2015 + ${t} / 12")
  math(EXPR month "1 + ${t} % 12")
  string(PREPEND sales "${month}/1/${year},${value}\n")
endforeach()
file(CONFIGURE OUTPUT sales.csv CONTENT "${sales}")
add_example_test(series_sales "$<TARGET_FILE:series>|${CMAKE_CURRENT_BINARY_DIR}/sales.csv|2|--period|12|--ahead|12"
  "sum of#" 6 6 "ahead:#" 316 326)
add_example_test(manoeuvre $<TARGET_FILE:manoeuvre> "turning model alone#" 6 10 "m, or#" 0.5 0.9)
if(KALMAN_LONG_RUN GREATER_EQUAL 1000000)
  # The bounds on NEES are the chi-square ones for 20 runs of 18 states, at 99 %.
  add_example_test(inertial $<TARGET_FILE:inertial> "rejected#" 120 220 "3 sigma:#" 99.3 99.95 "end:#" 0.82 1.20)
  # The bounds are the errors of a 21-state filter that was told the gyro's bias, and that bias, from the data's README.
  add_example_test(inertial_drive $<TARGET_FILE:inertial>|${data}/drive
    "all fixes: filtered +RMS#" 0 0.28 "all fixes: smoothed +RMS#" 0 0.22
    "fixes and wheels: filtered +RMS#" 0 0.28 "fixes and wheels: smoothed +RMS#" 0 0.22
    "outage: filtered[^\n]*largest#" 0 4.2 "outage: smoothed[^\n]*largest#" 0 0.4
    "outage and wheels: filtered[^\n]*largest#" 0 1.7 "outage and wheels: smoothed[^\n]*largest#" 0 0.4
    "to be x#" -0.011 -0.009 ", y#" -0.036 -0.034 ", z#" 0.067 0.069)
endif()
# A range has a noise of 0.1 m, and multipath adds 0.64 m on average. The kidnapping is 7.8 m.
add_example_test(beacons $<TARGET_FILE:beacons> "no options +before#" 0.2 1 "a gate[^\n]*after#" 2 20
  "robust +before#" 0 0.05 "robust[^\n]*10 s after#" 0 0.05 "0.3 m after#" 0.1 3)
add_example_test(tracker $<TARGET_FILE:tracker> "gave#" 5 5 "detections#" 3 4.5 "px, tracks#" 0 2.5)
# The lower bounds are just above the MOTA that SORT's authors publish, and the counts are the rows of the truth.
add_example_test(tracker_campus $<TARGET_FILE:tracker>|${data}/mot/TUD-Campus-detections.txt|${data}/mot/TUD-Campus-truth.txt
  "MOTA#" 62.8 100 ": of#" 359 359)
add_example_test(tracker_stadtmitte
  $<TARGET_FILE:tracker>|${data}/mot/TUD-Stadtmitte-detections.txt|${data}/mot/TUD-Stadtmitte-truth.txt
  "MOTA#" 71.8 100 ": of#" 1156 1156)
