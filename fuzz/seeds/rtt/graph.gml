# exported
Creator "a [tool]"
graph [ directed 0
  node [ id 7 label "R&#38;D" graphics [ id 1 x 2.5 ] ]
  node [ id 3 label "b" ] node [ id 5 label "c" ]
  edge [ source 7 target 3 rtt_us 200 ]
  edge [ source 5 target 3 rtt_us 1.E+03 ]
]





