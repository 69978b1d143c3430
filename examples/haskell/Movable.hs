-- Three classes for the types that may escape linearity: those that can be dropped, copied, or freed from
-- all restriction.
--
-- Plain data has all three. A ticket can only be dropped, so neither it nor a list of tickets can be copied.
{-# LANGUAGE GADTs, LambdaCase, LinearTypes, TypeApplications #-}
module Main (main) where

data Ur a where
  Ur :: a -> Ur a

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

class Consumable a where
  consume :: a %1 -> ()

class Consumable a => Dupable a where
  dup :: a %1 -> (a, a)

  dup3 :: a %1 -> (a, a, a)
  dup3 x = dup x & \(a, rest) -> dup rest & \(b, c) -> (a, b, c)

class Dupable a => Movable a where
  move :: a %1 -> Ur a

infixr 0 `andThen`
andThen :: Consumable a => a %1 -> b %1 -> b
x `andThen` y = consume x & \() -> y

-- Whatever can be moved gets the other two methods for nothing.
consumeByMove :: Movable a => a %1 -> ()
consumeByMove x = move x & \(Ur _) -> ()

dupByMove :: Movable a => a %1 -> (a, a)
dupByMove x = move x & \(Ur y) -> (y, y)

instance Consumable Bool where consume = consumeByMove
instance Dupable Bool where dup = dupByMove
instance Movable Bool where
  move False = Ur False
  move True = Ur True

instance Consumable (Ur a) where consume (Ur _) = ()
instance Dupable (Ur a) where dup (Ur x) = (Ur x, Ur x)
instance Movable (Ur a) where move (Ur x) = Ur (Ur x)

instance (Consumable a, Consumable b) => Consumable (a, b) where
  consume (x, y) = x `andThen` consume y
instance (Dupable a, Dupable b) => Dupable (a, b) where
  dup (x, y) = (dup x, dup y) & \((x1, x2), (y1, y2)) -> ((x1, y1), (x2, y2))
instance (Movable a, Movable b) => Movable (a, b) where
  move (x, y) = (move x, move y) & \(Ur x', Ur y') -> Ur (x', y')

instance Consumable a => Consumable [a] where
  consume [] = ()
  consume (x : xs) = x `andThen` consume xs
instance Dupable a => Dupable [a] where
  dup [] = ([], [])
  dup (x : xs) = dup (x, xs) & \((y, ys), (z, zs)) -> (y : ys, z : zs)
instance Movable a => Movable [a] where
  move [] = Ur []
  move (x : xs) = move (x, xs) & \(Ur (y, ys)) -> Ur (y : ys)

data Ticket = Standing | Seated Bool
  deriving (Eq, Show)

instance Consumable Ticket where
  consume Standing = ()
  consume (Seated aisle) = consume aisle

-- Each constraint says what the function may do to the elements.
takeL :: Consumable a => Int -> [a] %1 -> [a]
takeL _ [] = []
takeL n (x : xs)
  | n > 0 = x : takeL (n - 1) xs
  | otherwise = (x : xs) `andThen` []

replicateL :: Dupable a => Int -> a %1 -> [a]
replicateL 0 x = x `andThen` []
replicateL 1 x = [x]
replicateL n x = dup x & \(y, z) -> y : replicateL (n - 1) z

filterL :: Movable a => (a -> Bool) -> [a] %1 -> [a]
filterL keep xs = move xs & \(Ur ys) -> filter keep ys

main :: IO ()
main = do
  print (takeL 2 [Seated True, Standing, Seated False])
  print (replicateL 3 (True, [False]))
  print (dup3 @[Bool] [True, False])
  print [n | Ur n <- filterL (\(Ur n) -> n `mod` 3 == 0) (map (Ur @Int) [1 .. 10])]
  case move [(True, Ur 'a'), (False, Ur 'b')] of
    Ur pairs -> putStrLn (concat [[c, c] | (True, Ur c) <- pairs ++ pairs])
