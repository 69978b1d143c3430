{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Unrestricted.Linear
  ( Ur (..), unur, lift, lift2, Consumable (..), Dupable (..), Movable (..), lseq, dup, dup3
  )
where

import GHC.Internal.Base

infixr 0 `lseq`

unur :: Ur a %1 -> a
unur (Ur x) = x

lift :: (a -> b) -> Ur a %1 -> Ur b
lift f (Ur x) = Ur (f x)

lift2 :: (a -> b -> c) -> Ur a %1 -> Ur b %1 -> Ur c
lift2 f (Ur x) (Ur y) = Ur (f x y)

-- | Values that can be dropped.
class Consumable a where
  consume :: a %1 -> ()

-- | Values that can be copied.
class Consumable a => Dupable a where
  dup2 :: a %1 -> (a, a)

-- | Values that can be made unrestricted.
class Dupable a => Movable a where
  move :: a %1 -> Ur a

lseq :: Consumable a => a %1 -> b %1 -> b
lseq x y = case consume x of () -> y

dup :: Dupable a => a %1 -> (a, a)
dup x = dup2 x

dup3 :: Dupable a => a %1 -> (a, a, a)
dup3 x = case dup2 x of (first, rest) -> case dup2 rest of (second, third) -> (first, second, third)

byMoving :: Movable a => a %1 -> ()
byMoving x = case move x of Ur _ -> ()

twice :: Movable a => a %1 -> (a, a)
twice x = case move x of Ur y -> (y, y)

instance Consumable () where consume () = ()
instance Consumable Bool where consume = byMoving
instance Consumable Ordering where consume = byMoving
instance Consumable Int where consume = byMoving
instance Consumable Integer where consume = byMoving
instance Consumable Double where consume = byMoving
instance Consumable Char where consume = byMoving
instance Consumable (Ur a) where consume (Ur _) = ()
instance (Consumable a, Consumable b) => Consumable (a, b) where consume (x, y) = lseq x (consume y)
instance (Consumable a, Consumable b, Consumable c) => Consumable (a, b, c) where consume (x, y, z) = lseq x (consume (y, z))
instance Consumable a => Consumable (Maybe a) where { consume Nothing = (); consume (Just x) = consume x }
instance (Consumable a, Consumable b) => Consumable (Either a b) where { consume (Left x) = consume x; consume (Right y) = consume y }
instance Consumable a => Consumable [a] where { consume [] = (); consume (x : xs) = lseq x (consume xs) }

instance Dupable () where dup2 = twice
instance Dupable Bool where dup2 = twice
instance Dupable Ordering where dup2 = twice
instance Dupable Int where dup2 = twice
instance Dupable Integer where dup2 = twice
instance Dupable Double where dup2 = twice
instance Dupable Char where dup2 = twice
instance Dupable (Ur a) where dup2 (Ur x) = (Ur x, Ur x)

instance (Dupable a, Dupable b) => Dupable (a, b) where
  dup2 (x, y) = case (dup2 x, dup2 y) of ((x1, x2), (y1, y2)) -> ((x1, y1), (x2, y2))

instance (Dupable a, Dupable b, Dupable c) => Dupable (a, b, c) where
  dup2 (x, y, z) = case dup2 (x, (y, z)) of ((x1, (y1, z1)), (x2, (y2, z2))) -> ((x1, y1, z1), (x2, y2, z2))

instance Dupable a => Dupable (Maybe a) where
  dup2 Nothing = (Nothing, Nothing)
  dup2 (Just x) = case dup2 x of (x1, x2) -> (Just x1, Just x2)

instance (Dupable a, Dupable b) => Dupable (Either a b) where
  dup2 (Left x) = case dup2 x of (x1, x2) -> (Left x1, Left x2)
  dup2 (Right y) = case dup2 y of (y1, y2) -> (Right y1, Right y2)

instance Dupable a => Dupable [a] where
  dup2 [] = ([], [])
  dup2 (x : xs) = case dup2 (x, xs) of ((x1, xs1), (x2, xs2)) -> (x1 : xs1, x2 : xs2)

instance Movable () where move () = Ur ()
instance Movable Bool where { move False = Ur False; move True = Ur True }
instance Movable Ordering where { move LT = Ur LT; move EQ = Ur EQ; move GT = Ur GT }
instance Movable Int where move = moveBuiltIn
instance Movable Integer where move = moveBuiltIn
instance Movable Double where move = moveBuiltIn
instance Movable Char where move = moveBuiltIn
instance Movable (Ur a) where move (Ur x) = Ur (Ur x)
instance (Movable a, Movable b) => Movable (a, b) where move (x, y) = lift2 (,) (move x) (move y)
instance (Movable a, Movable b, Movable c) => Movable (a, b, c) where move (x, y, z) = lift2 (\a (b, c) -> (a, b, c)) (move x) (move (y, z))
instance Movable a => Movable (Maybe a) where { move Nothing = Ur Nothing; move (Just x) = lift Just (move x) }
instance (Movable a, Movable b) => Movable (Either a b) where { move (Left x) = lift Left (move x); move (Right y) = lift Right (move y) }
instance Movable a => Movable [a] where { move [] = Ur []; move (x : xs) = lift2 (:) (move x) (move xs) }
