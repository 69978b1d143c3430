-- Ordinary Haskell, whose output GHC recorded.
{-# LANGUAGE DeriveFunctor, GeneralizedNewtypeDeriving, MultiWayIf, RecordWildCards, TupleSections #-}
module Main (main) where

import Control.Monad (forM_, when)
import Data.Char (toUpper)
import qualified Data.List as List
import Data.Maybe (fromMaybe, mapMaybe)

data Shape = Circle { radius :: Double } | Box { width, height :: Double } deriving (Eq, Ord, Show)
data Colour = Red | Green | Blue deriving (Eq, Ord, Show, Enum, Bounded)
data Tree a = Leaf | Node (Tree a) a (Tree a) deriving (Show, Functor)
newtype Age = Age Int deriving (Eq, Ord, Show, Num)
newtype Parser a = Parser (String -> [(a, String)])

class Sized a where
  size :: a -> Int
  size _ = 1
instance Sized Bool
instance Sized a => Sized [a] where
  size = sum . map size

instance Functor Parser where
  fmap f (Parser p) = Parser (\s -> [(f a, rest) | (a, rest) <- p s])
instance Applicative Parser where
  pure a = Parser (\s -> [(a, s)])
  Parser p <*> Parser q = Parser (\s -> [(f a, t) | (f, r) <- p s, (a, t) <- q r])

infixl 3 <+>
(<+>) :: Parser a -> Parser a -> Parser a
Parser p <+> Parser q = Parser (\s -> p s ++ q s)

letter :: Char -> Parser Char
letter c = Parser (\s -> [(x, t) | x : t <- [s], x == c])

word :: Parser String
word = (:) <$> letter 'a' <*> word <+> pure ""

area :: Shape -> Double
area Circle {..} = 3 * radius * radius
area box = width box * height box

-- The monomorphism restriction makes this a `Double` everywhere.
limit = 5
fibs = 0 : 1 : zipWith (+) fibs (tail fibs)

grade :: Int -> String
grade n
  | n < low = "low"
  | Just rest <- lookup n table, not (null rest) = rest
  where { low = 10; table = [(12, "dozen")] }
grade n = if | even n -> "even" | otherwise -> "odd"

main :: IO ()
main = do
  print (List.sort [Box 1 2, (Circle 1) { radius = -2 }], area (Circle 2))
  print ([minBound .. maxBound :: Colour], succ Red, Age 1 + 2)
  print (fmap (, 'x') (Node Leaf (-1) Leaf), size [[True], [False, True]])
  print limit >> print (limit / 2) >> print (fibs !! 60)
  let Parser run = word
  print (run "aab")
  forM_ (zip [3, 12, 14, 15] "abcd") $ \(n, c) -> when (c /= 'c') (putStrLn (map toUpper (grade n)))
  print (mapMaybe (`lookup` [(1, "a\n")]) [1, 2], fromMaybe 0 Nothing, (-7) `divMod` 2, subtract 1 5)
