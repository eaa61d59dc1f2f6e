base String
type List[+'a]

trait Eq('a)
trait Ord('a) extends Eq('a)
trait Show('a)
trait Iterable('c, out 'item)

instance Eq(Int)
instance Ord(Int)
instance Show(Int)
instance Show(List['a]) if Show('a)
instance Iterable(List['a], 'a)

val equal : 'a -> 'a -> Bool where Eq('a)
val less : 'a -> 'a -> Bool where Ord('a)
val show : 'a -> String where Show('a)
val first : 'c -> 'item where Iterable('c, 'item)
val numbers : List[Int]

let below_itself x = less x x
let at_most : 'a -> 'a -> Bool where Ord('a) = fun x y -> if less x y then true else equal x y
let show_first c = show (first c)
let text = (show numbers, show_first numbers)
