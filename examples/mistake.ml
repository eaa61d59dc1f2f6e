let total =
  (fun order -> order.price * order.count)
    {price = 12; count = true}
