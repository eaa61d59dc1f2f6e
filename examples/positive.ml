// Records have subtypes, and Top is above all. A function's argument does not vary.
let name person = person.name
let staff = if true then {name = 1; desk = 2} else {name = 3; remote = true}
let who = name staff
let anything = if true then 1 else true
