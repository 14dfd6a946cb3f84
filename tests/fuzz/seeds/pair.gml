Creator "x"
graph [ node [ id 1 label "K&ouml;ln&#33;" graphics [ x 1 y 2 ] ]
node [ id 2 pos 1 pos 2 ] edge [ source 1 target 2 ] ]
