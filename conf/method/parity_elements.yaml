name: parity_elements
_target_: baselines.parity.Parity
label: Parity, by element
by_element: true
