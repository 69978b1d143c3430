{-# LANGUAGE GADTs, LinearTypes #-}
module Stack where

data Ur a where
  Ur :: a -> Ur a

class Consumable a where
  consume :: a %1 -> ()

instance Consumable (Ur a) where
  consume (Ur _) = ()

-- | Only the elements are linear.
each :: (a %m -> b) -> [a] %m -> [b]
each _ [] = []
each f (x : xs) = f x : each f xs

keep :: Consumable b => Int -> (a, b) %1 -> (a, Int)
keep n (x, y)
  | n < least = case consume y of () -> (x, least)
  | otherwise = case consume y of () -> (x, n)
  where least = 0
