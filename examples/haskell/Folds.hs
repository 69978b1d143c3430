-- List functions that are polymorphic in their multiplicity, and a run-length coder that uses them both ways.
--
-- One `mapP` serves linear and ordinary callers: it uses the list as often as the function uses its argument.
-- A list can also be its own fold, a higher-rank function that appends in constant time.
{-# LANGUAGE DataKinds, GADTs, KindSignatures, LinearTypes, RankNTypes #-}
{-# LANGUAGE ScopedTypeVariables, TypeApplications #-}
module Main (main) where

import Data.Char (digitToInt, isDigit)
import GHC.Types (Multiplicity (..))
import Prelude hiding (concat, (++))

mapP :: forall (m :: Multiplicity) a b. (a %m -> b) -> [a] %m -> [b]
mapP _ [] = []
mapP f (x : xs) = f x : mapP f xs

foldrP :: forall (m :: Multiplicity) a b. (a %m -> b %1 -> b) -> b %1 -> [a] %m -> b
foldrP _ end [] = end
foldrP f end (x : xs) = f x (foldrP f end xs)

infixr 5 ++
(++) :: [a] %1 -> [a] %1 -> [a]
xs ++ ys = foldrP @'One (:) ys xs

concat :: [[a]] %1 -> [a]
concat = foldrP (++) []

-- A box whose index says how often its content may be used.
data Box (m :: Multiplicity) a where
  Box :: a %m -> Box m a

unbox :: (a %m -> b) %1 -> Box m a %1 -> b
unbox f (Box x) = f x

-- The step may run many times, but each element and the end are used once.
newtype Fold a = Fold (forall r. (a %1 -> r %1 -> r) -> r %1 -> r)

fromList :: [a] %1 -> Fold a
fromList xs = Fold (\step end -> foldrP step end xs)

toList :: Fold a %1 -> [a]
toList (Fold fold) = fold (:) []

infixr 5 ><
(><) :: Fold a %1 -> Fold a %1 -> Fold a
Fold f >< Fold g = Fold (\step end -> f step (g step end))

-- A run stands for many copies, so its element is unrestricted.
data Run a where
  Run :: Int -> a -> Run a

encode :: forall a. Eq a => [Box 'Many a] %1 -> [Run a]
encode = foldrP add []
  where
    add :: Box 'Many a %1 -> [Run a] %1 -> [Run a]
    add (Box x) [] = [Run 1 x]
    add (Box x) (Run n y : runs)
      | x == y = Run (n + 1) y : runs
      | otherwise = Run 1 x : Run n y : runs

decode :: [Run a] %1 -> [a]
decode runs = concat (mapP (\(Run n x) -> replicate n x) runs)

render :: Run Char %1 -> String
render (Run 1 c) = [c]
render (Run n c) = show n ++ [c]

parse :: String -> [Run Char]
parse text = case span isDigit text of
  (_, "") -> []
  ("", c : rest) -> Run 1 c : parse rest
  (digits, c : rest) ->
    let number acc [] = acc
        number acc (d : ds) = number (10 * acc + digitToInt d) ds
     in Run (number 0 digits) c : parse rest

main :: IO ()
main = do
  print (mapP @'One (\(a, b) -> (b, a)) (zip "ab" [True, False]))
  print (mapP @'Many (\x -> x * x) [1, 3 .. 9 :: Int])
  print (unbox (\s -> (s, length s)) (Box @String @'Many "twice"))
  putStrLn (toList (fromList "lin" >< fromList "ear"))
  let packed = concat (mapP render (encode (mapP Box "aaabccccdd")))
  putStrLn packed
  putStrLn (decode (parse packed))
