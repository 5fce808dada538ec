"""Instances, trees and solutions. Imports nothing else of ours."""
