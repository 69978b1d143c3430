{-# LANGUAGE FlexibleContexts, UndecidableInstances #-}

-- Instances that need themselves.
module Main where

newtype Fix f = In (f (Fix f))

instance Show (f (Fix f)) => Show (Fix f) where
  show (In layer) = "<" ++ show layer ++ ">"

instance Eq (f (Fix f)) => Eq (Fix f) where
  In left == In right = left == right

instance Ord (f (Fix f)) => Ord (Fix f) where
  compare (In left) (In right) = compare left right

data Layer a rest = Done | More a rest deriving (Eq, Ord, Show)

count :: Int -> Fix Maybe
count 0 = In Nothing
count n = In (Just (count (n - 1)))

pack :: [a] -> Fix (Layer a)
pack = foldr (\x rest -> In (More x rest)) (In Done)

describe :: Show a => [a] -> String
describe xs = show (pack xs)

smaller :: Ord a => [a] -> [a] -> Bool
smaller xs ys = pack xs < pack ys

main :: IO ()
main = do
  print (count 2)
  print (count 2 == count 2, count 1 == count 3)
  putStrLn (describe "ab")
  putStrLn (describe [count 1])
  print (smaller [1, 2] [1, 3 :: Int], smaller "b" "a", max (count 1) (count 2))
