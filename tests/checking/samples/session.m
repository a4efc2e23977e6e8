(* symsoqn: b = (1, 1) *)
den = 2 \[Lambda]1 \[Lambda]2 + \[Nu] (\[Lambda]1 + \[Lambda]2) + \[Nu]^2;
\[Theta][1, 1] == \[Nu]^2/den;
\[Theta][0, 1] == (Subscript[\[Lambda], 1] \[Nu])/den; (* the first is empty *)
theta[1,0] := lambda[2]*nu/den:
